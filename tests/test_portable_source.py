"""The source works alike on every system, and leaves what differs to bseq/system.py."""

import ast

import pytest
from support import ROOT

PACKAGE = ROOT / "src" / "bseq"
ONE_SYSTEMS_MODULES = {
    *("ctypes", "fcntl", "grp", "msvcrt", "platform", "pty", "pwd", "resource", "select"),
    *("shlex", "termios", "winreg", "multiprocessing"),
}
ONE_SYSTEMS_NAMES = {
    "sys": "platform getwindowsversion",
    "os": "name uname fork kill killpg nice setpriority getsid setsid setpgid getuid geteuid"
    " sched_getaffinity mkfifo getloadavg link symlink wait4 waitpid",
    "signal": "alarm setitimer pthread_sigmask SIGALRM SIGBREAK SIGHUP SIGKILL SIGPIPE SIGUSR1",
}
ONE_SYSTEMS_ARGUMENTS = {
    "creationflags",
    "pass_fds",
    "preexec_fn",
    "process_group",
    "start_new_session",
}


def asks_the_system(node):
    match node:
        case ast.Import(names):
            return any(one.name.partition(".")[0] in ONE_SYSTEMS_MODULES for one in names)
        case ast.ImportFrom(module, names):
            own = ONE_SYSTEMS_NAMES.get(module, "").split()
            return module in ONE_SYSTEMS_MODULES or any(one.name in own for one in names)
        case ast.Attribute(ast.Name(module), name):
            return name in ONE_SYSTEMS_NAMES.get(module, "").split()
        case ast.Call(ast.Name("hasattr" | "getattr"), [ast.Name(module), *_]):
            return module in ONE_SYSTEMS_NAMES
        case ast.keyword(name):
            return name in ONE_SYSTEMS_ARGUMENTS
    return False


def uses_the_code_page(node):
    if not isinstance(node, ast.Call) or "encoding" in (word.arg for word in node.keywords):
        return False
    if any(ast.unparse(word) in ("text=True", "universal_newlines=True") for word in node.keywords):
        return True
    match node.func, node.args:
        case (ast.Attribute(_, "read_text"), []) | (ast.Attribute(_, "write_text"), [_]):
            return True
        case (ast.Attribute(_, "open"), []) | (ast.Name("open"), [_]):
            return not node.keywords
        case (ast.Attribute(_, "open"), [ast.Constant(mode)]) | (
            ast.Name("open"),
            [_, ast.Constant(mode)],
        ):
            return "b" not in mode
    return False


def places_where(is_faulty):
    return {
        f"{path.relative_to(PACKAGE).as_posix()}:{node.lineno}"
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if is_faulty(node)
    }


def test_one_module_asks_which_system_it_is_on():
    places = places_where(asks_the_system)
    assert {place.partition(":")[0] for place in places} == {"system.py"}, places


def test_text_is_read_and_written_in_a_named_encoding():
    assert not places_where(uses_the_code_page)


@pytest.mark.parametrize(
    "call", ["p.read_text()", "p.write_text(t)", "open(p)", "p.open('a')", "run(c, text=True)"]
)
def test_a_call_that_names_no_encoding_is_seen(call):
    assert uses_the_code_page(ast.parse(call).body[0].value)
