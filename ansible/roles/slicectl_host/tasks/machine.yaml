- name: See whether packages are missing
  ansible.builtin.command:
    argv: "{{ ['dpkg-query', '--show', '--showformat=${db:Status-Status} '] + slicectl_host_wanted }}"
  register: slicectl_host_states
  changed_when: false
  failed_when: false
  check_mode: false

# The lists of a new machine may be empty, and yet look fresh.
- name: Install them
  ansible.builtin.apt:
    name: "{{ slicectl_host_wanted }}"
    install_recommends: false
    update_cache: true
  when: slicectl_host_states.rc != 0 or slicectl_host_states.stdout.split() | unique != ["installed"]

- name: Set the kernel's limits
  ansible.builtin.template:
    src: kernel.conf.j2
    dest: /etc/sysctl.d/60-slicectl-kernel.conf
    mode: "0644"
  notify: Load the sysctls

- name: Run libvirt
  ansible.builtin.systemd_service:
    name: libvirtd
    enabled: true
    state: started
  when: slicectl_vms
