"""Many runs, many workers: sizing, sharing and ordering the work of any study."""
