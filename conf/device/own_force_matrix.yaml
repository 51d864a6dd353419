# A rig known by its maker's force matrix; set device.force_file and device.matrix_speed_kn.
kind: force_matrix
force_file: ${sample:force_matrix.csv}
matrix_speed_kn: 14
