- name: Write a service for the trial
  ansible.builtin.template:
    src: slicectl.service.j2
    dest: /run/systemd/system/slicectl-trial.service
    mode: "0644"
  vars:
    slicectl_controller_is_trial: true

- name: Run it in place of the real one
  block:
    - name: Wait for it to answer
      ansible.builtin.systemd_service:
        name: slicectl-trial
        state: started
        daemon_reload: true
  always:
    - name: Stop it
      ansible.builtin.systemd_service:
        name: slicectl-trial
        state: stopped

    - name: Forget that it may have failed # noqa: command-instead-of-module
      ansible.builtin.command:
        argv: [systemctl, reset-failed, slicectl-trial]
      changed_when: false
      failed_when: false

    - name: Remove its service
      ansible.builtin.file:
        path: /run/systemd/system/slicectl-trial.service
        state: absent
