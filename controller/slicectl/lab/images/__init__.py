"""The disks that a lab boots, each built once from Debian's packages and kept in the cache."""
