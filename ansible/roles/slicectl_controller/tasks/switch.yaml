- name: Read the files of the release that runs
  ansible.builtin.slurp:
    src: "{{ item.path }}"
  loop: "{{ slicectl_controller_files }}"
  register: slicectl_controller_before
  failed_when: false
  no_log: true

- name: Switch over
  block:
    # A release may migrate the books, which the one before could then not open.
    - name: Try it on empty books
      ansible.builtin.include_tasks: trial.yaml
      when: slicectl_controller_start | bool

    - name: Write the service and the command
      ansible.builtin.template:
        src: "{{ item.template }}"
        dest: "{{ item.path }}"
        mode: "{{ item.mode }}"
      loop: "{{ slicectl_controller_files }}"
      when: item.wanted | bool
      diff: false

    - name: Start it, and wait for it to answer
      ansible.builtin.systemd_service:
        name: slicectl
        state: restarted
        daemon_reload: true
      when: slicectl_controller_start | bool
  rescue:
    - name: Go back
      ansible.builtin.include_tasks: go_back.yaml
