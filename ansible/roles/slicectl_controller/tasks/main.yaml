- name: Install packages
  ansible.builtin.apt:
    name: [gcc, libc6-dev, openssh-client, python3-dev, python3-venv, skopeo, sudo]
    install_recommends: false
    update_cache: true

- name: Make the service's account and its key
  ansible.builtin.user:
    name: "{{ slicectl_controller_user }}"
    home: "{{ slicectl_controller_home }}"
    system: true
    shell: /usr/sbin/nologin
    generate_ssh_key: true
    ssh_key_type: ed25519
    ssh_key_bits: 256
    ssh_key_comment: slicectl-controller

- name: Keep its state to itself
  ansible.builtin.file:
    path: "{{ slicectl_controller_home }}"
    mode: "0700"

- name: Find the commit to install # noqa: command-instead-of-module
  ansible.builtin.command:
    argv: [git, -C, "{{ slicectl_controller_checkout }}", rev-parse, HEAD]
  delegate_to: localhost
  become: false
  register: slicectl_controller_commit
  changed_when: false
  check_mode: false

# The mark alone is not enough: an earlier form of this role left it after a failure too.
- name: See whether it is installed
  ansible.builtin.shell:
    cmd: cd {{ slicectl_controller_release | quote }} && test -e installed && venv/bin/slicectl --version
  register: slicectl_controller_installed
  changed_when: false
  failed_when: false
  check_mode: false

- name: Install it
  ansible.builtin.include_tasks: install.yaml
  when: slicectl_controller_installed.rc != 0 and not ansible_check_mode

- name: See whether the service is to change
  ansible.builtin.template:
    src: "{{ item.template }}"
    dest: "{{ item.path }}"
    mode: "{{ item.mode }}"
  loop: "{{ slicectl_controller_files }}"
  when: item.wanted | bool
  check_mode: true
  diff: false
  register: slicectl_controller_change

- name: Change it
  ansible.builtin.include_tasks: switch.yaml
  when: (slicectl_controller_change is changed or slicectl_controller_installed.rc != 0) and not ansible_check_mode

- name: Run the service
  ansible.builtin.systemd_service:
    name: slicectl
    enabled: true
    state: started
    daemon_reload: true
  when: slicectl_controller_start | bool
