# The package goes where the system's Python looks inside the prefix, and else where a virtual environment would.
find_folder = '''
import os, site, sys
prefix = os.path.join(sys.argv[1], "lib", "")
known = [folder for folder in [*site.getsitepackages(), site.getusersitepackages()] if folder.startswith(prefix)]
print(os.path.relpath(known[0], sys.argv[1]) if known else "lib/python%d.%d/site-packages" % sys.version_info[:2])
'''
python_dir = get_option('python_dir')
if python_dir == ''
  interpreter = import('python').find_installation(required: false)
  python_dir = 'lib/python3/site-packages'
  if interpreter.found()
    python_dir = run_command(interpreter, '-c', find_folder, get_option('prefix'), check: true).stdout().strip()
  endif
endif
install_subdir('heleshaw', install_dir: python_dir, exclude_directories: '__pycache__')
