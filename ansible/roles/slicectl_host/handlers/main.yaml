- name: Load the sysctls
  ansible.builtin.command:
    argv: [sysctl, --quiet, --ignore, "--load=/etc/sysctl.d/60-slicectl-{{ item }}.conf"]
  loop: "{{ ['network'] if slicectl_lab else ['network', 'kernel'] }}"
  changed_when: true
