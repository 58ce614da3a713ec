slicectl_controller_user: slicectl-controller
slicectl_controller_home: /var/lib/slicectl-controller # also the state folder
slicectl_controller_prefix: /opt/slicectl
slicectl_controller_checkout: "{{ role_path }}/../../.." # whose HEAD is installed
slicectl_controller_serve_flags: ""
slicectl_controller_start: true
# slicectl_controller_database_url: a run without it keeps the one that is set, and "" goes back to SQLite
