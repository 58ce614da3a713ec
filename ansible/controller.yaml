# ansible-playbook -i controller.example.org, ansible/controller.yaml
- name: Install the controller
  hosts: all:!slicectl_hosts
  become: true
  vars:
    ansible_pipelining: true
  roles:
    - slicectl_controller
