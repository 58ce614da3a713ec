# Its inventory comes from `slicectl inventory ansible`. See docs/setup.md.
- name: Prepare the testbed's hosts
  hosts: slicectl_hosts
  become: "{{ not slicectl_lab | default(false) }}"
  vars:
    ansible_pipelining: true
  roles:
    - slicectl_host
