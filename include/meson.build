public_headers = include_directories('.')
install_subdir('heleshaw', install_dir: get_option('includedir'))
