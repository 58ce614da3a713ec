- name: Make the controller's account
  ansible.builtin.user:
    name: "{{ slicectl_user }}"
    shell: /bin/sh
    password: "*" # none, without the lock that would also keep a key out
    update_password: on_create
    groups: "{{ ['libvirt'] if slicectl_vms else omit }}"
    append: "{{ slicectl_vms }}"
  when: slicectl_user != "root"

- name: Look up its home
  ansible.builtin.getent:
    database: passwd
    key: "{{ slicectl_user }}"

- name: Make its SSH folder
  ansible.builtin.file:
    path: "{{ ansible_facts.getent_passwd[slicectl_user][4] }}/.ssh"
    state: directory
    owner: "{{ slicectl_user }}"
    mode: "0700"
  register: slicectl_host_ssh

- name: Accept the controller's key
  ansible.builtin.lineinfile:
    path: "{{ slicectl_host_ssh.path }}/authorized_keys"
    regexp: " slicectl-controller$"
    line: "{{ slicectl_public_key.split()[:2] | join(' ') }} slicectl-controller"
    create: true
    owner: "{{ slicectl_user }}"
    mode: "0600"

- name: Make the folders
  ansible.builtin.file:
    path: "{{ item.path }}"
    state: directory
    mode: "{{ item.mode }}"
  loop:
    - {path: "{{ slicectl_data_dir }}", mode: "0711"}
    - {path: /etc/slicectl, mode: "0755"}
    - {path: /etc/sudoers.d, mode: "0750"}

- name: Ask which sudo this is
  ansible.builtin.command:
    argv: [sudo, --version]
  register: slicectl_host_sudo
  changed_when: false
  failed_when: false
  check_mode: false

- name: Let the account use sudo
  ansible.builtin.copy:
    # Every script would otherwise be copied into the log. sudo-rs has no such setting, and refuses the file.
    content: |
      {% if slicectl_host_sudo.stdout is match("Sudo version") %}
      Defaults:{{ slicectl_user }} !log_allowed
      {% endif %}
      {{ slicectl_user }} ALL=(root) NOPASSWD: ALL
    dest: /etc/sudoers.d/slicectl
    mode: "0440"
    validate: "{{ omit if slicectl_lab else 'visudo -cf %s' }}"
  when: slicectl_user != "root"
