"""When the controller holds off: its books do not lead the hosts, or its clock has jumped."""
