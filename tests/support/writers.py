"""The child process of test_crashes.py."""

import pydemo


def write(file, data, pipe, size_limit):
    """Upgrade the file and load the data. Sends None when it starts, and then any refusal."""
    if size_limit:
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (size_limit, size_limit))
    pipe.send(None)
    try:
        with pydemo.connect(file) as con:
            if data:
                pydemo.load(con, data, replace=True)
    except pydemo.Error as error:
        pipe.send(str(error))
    else:
        pipe.send(None)
