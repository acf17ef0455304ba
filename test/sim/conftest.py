import pytest

from wakeline_tools.cli import main


@pytest.fixture
def wakeline(capsys):
    def run(line, status=0):
        assert main(line.split()) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run
