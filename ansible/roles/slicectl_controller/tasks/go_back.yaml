- name: Read what it said
  ansible.builtin.command:
    argv: [journalctl, --unit=slicectl, --unit=slicectl-trial, --lines=12, --output=cat]
  register: slicectl_controller_log
  changed_when: false

- name: Stop it
  ansible.builtin.systemd_service:
    name: slicectl
    state: stopped
  failed_when: false

- name: Put back the files that were there
  ansible.builtin.copy:
    content: "{{ item.content | b64decode }}"
    dest: "{{ item.item.path }}"
    mode: "{{ item.item.mode }}"
  loop: "{{ slicectl_controller_before.results | selectattr('content', 'defined') }}"
  no_log: true

- name: Remove those that were not
  ansible.builtin.file:
    path: "{{ item.item.path }}"
    state: absent
  loop: "{{ slicectl_controller_before.results | rejectattr('content', 'defined') }}"
  no_log: true

- name: Start what ran before
  ansible.builtin.systemd_service:
    name: slicectl
    state: started
    daemon_reload: true
  when: slicectl_controller_before.results[0].content is defined and slicectl_controller_start | bool

- name: Say so
  ansible.builtin.fail:
    msg: "slicectl did not answer, so all is as it was before. Its log ends: {{ slicectl_controller_log.stdout }}"
