import sys

# Even under PYTHONDONTWRITEBYTECODE, or each worker would compile the robot and the tests again.
sys.dont_write_bytecode = False
