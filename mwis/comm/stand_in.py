"""What mpiexec starts for a forked rank: it hands over its line to mpiexec, and waits for the end.

It runs as a script with no site packages, and imports only what is built in.
"""

import _socket
import marshal
import os
import sys

if __name__ == "__main__":
    link = _socket.socket(_socket.AF_UNIX)
    link.connect(sys.argv[1])
    line = int(os.environ["PMI_FD"])
    variables = {name: os.environ[name] for name in os.environ if name.startswith(("PMI", "MPI"))}
    rights = _socket.SOL_SOCKET, _socket.SCM_RIGHTS, line.to_bytes(4, sys.byteorder)
    link.sendmsg([marshal.dumps(variables)], [rights])
    os.close(line)
    link.recv(1)
    os._exit(0)
