slicectl_controller_release: "{{ slicectl_controller_prefix }}/{{ slicectl_controller_commit.stdout }}"
slicectl_controller_environment: /etc/default/slicectl
slicectl_controller_files:
  - {template: slicectl.service.j2, path: /etc/systemd/system/slicectl.service, mode: "0644", wanted: true}
  - {template: slicectl.j2, path: /usr/local/bin/slicectl, mode: "0755", wanted: true}
  - template: environment.j2
    path: "{{ slicectl_controller_environment }}"
    mode: "0600"
    wanted: "{{ slicectl_controller_database_url is defined }}"
