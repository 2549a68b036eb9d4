"""Several hosts on one Linux machine, for tests and experiments that cross a network.

Each has its own network, processes, name, home, /tmp and /run. They reach each other through a
switch, and nothing else: there is no route out, and this machine's own network is left alone.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Self

import psutil

HERE = Path(__file__).resolve().parent
USER, HOME = "ubuntu", "/home/ubuntu"  # who is root by another name
SYSTEM_PATH = "/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin"
_NAMESPACES = "--net", "--pid", "--mount", "--uts", "--ipc"
_OWN_FOLDERS = "/tmp", "/home", "/run"


def lacking(*programs: str) -> str | None:
    """Why hosts that run these programs cannot be made here, if they cannot."""
    if sys.platform != "linux" or os.geteuid():
        return "hosts in namespaces need Linux, and root"
    needed = "unshare", "nsenter", "ip", *programs
    if missing := [each for each in needed if not shutil.which(each, path=SYSTEM_PATH)]:
        return f"the hosts need these programs: {', '.join(missing)}"
    if subprocess.run(["unshare", *_NAMESPACES, "true"], capture_output=True).returncode:
        return "this system allows no namespaces"
    return None


def wait_until(condition: Callable[[], Any], seconds: float = 120) -> Any:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


class Host:
    """Its commands are lines for bash, which begins in its home."""

    def __init__(self, name: str, address: str, folder: Path, seen: Iterable[Path]) -> None:
        """It sees this machine's files, but of those below /tmp, /home and /run only `seen`."""
        self.name, self.address, self.folder = name, address, folder
        self.home = folder / HOME.lstrip("/")
        self.environment = {"PATH": SYSTEM_PATH, "HOME": HOME, "USER": USER, "LANG": "C.UTF-8"}
        self._started: list[subprocess.Popen[bytes]] = []
        self.home.mkdir(parents=True)
        (folder / "passwd").write_text(
            f"{USER}:*:0:0::{HOME}:/bin/bash\n{Path('/etc/passwd').read_text()}"
        )
        script = [*self._mounts(seen), f"hostname {name}", "ip link set lo up", "echo up"]
        script.append("while :; do sleep 1000 & wait; done")  # as process 1, it buries orphans
        command = ["unshare", *_NAMESPACES, "--fork", "--kill-child", "--mount-proc"]
        self._parent = subprocess.Popen(
            [*command, "bash", "-ec", "\n".join(script)],
            env=self.environment,
            stdout=subprocess.PIPE,
        )
        assert self._parent.stdout and self._parent.stdout.readline(), f"{name} did not start"
        self.pid = psutil.Process(self._parent.pid).children()[0].pid

    def _mounts(self, seen: Iterable[Path]) -> list[str]:
        (self.folder / "hosts").touch()
        moves = [(self.folder / name, Path("/etc", name)) for name in ("passwd", "hosts")]
        for own in _OWN_FOLDERS:
            (self.folder / own[1:]).mkdir(exist_ok=True)
        for path in sorted({each.resolve() for each in seen}):
            if any(map(path.is_relative_to, _OWN_FOLDERS)):
                (place := self.folder / path.relative_to("/")).mkdir(parents=True, exist_ok=True)
                moves.append((path, place))
        lines = [shlex.join(["mount", "--bind", str(a), str(b)]) for a, b in moves]
        # The folder may itself lie below one of those that are replaced, so it is reached by ".".
        lines.append(f"cd {shlex.quote(str(self.folder))}")
        lines += [f"mount --no-canonicalize --rbind .{own} {own}" for own in _OWN_FOLDERS]
        return [*lines, "mount -t tmpfs -o size=8g tmpfs /dev/shm"]

    def command(self, line: str) -> list[str]:
        settings = [f"{name}={value}" for name, value in self.environment.items()]
        enter = ["nsenter", f"--target={self.pid}", *_NAMESPACES, "env", "-i", *settings]
        return [*enter, "bash", "-ec", f"cd; {line}"]

    def attempt(self, line: str, seconds: float = 600) -> subprocess.CompletedProcess[str]:
        options: dict[str, Any] = {"stdin": subprocess.DEVNULL, "timeout": seconds, "text": True}
        return subprocess.run(self.command(line), capture_output=True, **options)

    def run(self, line: str, seconds: float = 600) -> str:
        """Its standard output. A failure raises an error with all that was printed."""
        done = self.attempt(line, seconds)
        if done.returncode:
            raise RuntimeError(f"{self.name}: {line}\n{done.stdout[-6000:]}{done.stderr[-6000:]}")
        return done.stdout

    def start(self, line: str) -> subprocess.Popen[bytes]:
        """In the background, until the host is closed. What it prints goes to `log` in its home."""
        with (self.home / "log").open("a") as log:
            streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self._started.append(subprocess.Popen(self.command(line), **streams))
        return self._started[-1]

    def titles(self) -> list[str]:
        """The command lines of its processes, where Ray's actors show their state."""
        return self.run("cat /proc/[0-9]*/cmdline 2>/dev/null || true").split("\0")

    def close(self) -> None:
        """Its processes all end with its first."""
        self._parent.kill()
        self._parent.communicate()
        for process in self._started:
            process.wait()


class Network:
    """Hosts by their names. Those with a delay have so many seconds added in each direction."""

    def __init__(
        self,
        folder: Path,
        names: Iterable[str],
        seen: Iterable[Path] = (),
        delays: Mapping[str, float] = {},
    ) -> None:
        self._folder, self._delays = folder, delays
        self._seen = [*seen, HERE.parents[1], Path(sys.prefix), Path(sys.base_prefix)]
        self._addresses = {name: f"10.77.0.{10 + place}" for place, name in enumerate(names)}
        self._hosts: dict[str, Host] = {}

    def __getitem__(self, name: str) -> Host:
        return self._hosts[name]

    def __enter__(self) -> Self:
        try:
            switch = self._hosts["switch"] = Host("switch", "", self._folder / "switch", self._seen)
            switch.run("ip link add name bridge0 up type bridge")
            for name, address in self._addresses.items():
                self._hosts[name] = Host(name, address, self._folder / name, self._seen)
                self._introduce(self[name])
                self._connect(self[name])
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for host in self._hosts.values():
            host.close()

    def cut_off(self, name: str) -> None:
        """Its packets vanish, and neither side is told."""
        self["switch"].run(f"ip link set dev to-{name} nomaster")

    def reconnect(self, name: str) -> None:
        self["switch"].run(f"ip link set dev to-{name} master bridge0")

    def start_ssh(self) -> None:
        """Every host takes the key ~/.ssh/id_ed25519, which only the first one has."""
        first, *others = (self[name] for name in self._addresses)
        first.run("mkdir .ssh; ssh-keygen -q -t ed25519 -N '' -f .ssh/id_ed25519")
        key = (first.home / ".ssh" / "id_ed25519.pub").read_text()
        for host in others:
            host.run("mkdir .ssh /run/sshd; ssh-keygen -q -t ed25519 -N '' -f /run/host_key")
            (host.home / ".ssh" / "authorized_keys").write_text(key)
            settings = (json.dumps(f"{name}={value}") for name, value in host.environment.items())
            options = ["HostKey /run/host_key", "StrictModes no", f"SetEnv {' '.join(settings)}"]
            (host.folder / "run" / "sshd_config").write_text("\n".join(options))
            host.run('"$(command -v sshd)" -f /run/sshd_config')

    def _introduce(self, host: Host) -> None:
        """Whatever else it asks for over HTTP goes to a closed port of its own."""
        lines = ["127.0.0.1 localhost", *(f"{a} {name}" for name, a in self._addresses.items())]
        (host.folder / "hosts").write_text("\n".join([*lines, ""]))
        known = ["127.0.0.1", "localhost", "::1", *self._addresses, *self._addresses.values()]
        host.environment |= dict.fromkeys(["http_proxy", "https_proxy"], "http://127.0.0.1:9")
        host.environment |= {"no_proxy": ",".join(known), "RAY_USAGE_STATS_ENABLED": "0"}
        host.environment["RAY_worker_niceness"] = "0"  # as the hosts share this machine's CPUs

    def _connect(self, host: Host) -> None:
        switch, port = self["switch"], f"to-{host.name}"
        if delay := self._delays.get(host.name):
            switch.start(
                shlex.join([sys.executable, f"{HERE}/slow_link.py", port, "eth0", f"{delay}"])
            )
            wait_until(lambda: not switch.attempt("ip link show dev eth0").returncode)
        else:
            switch.run(f"ip link add name {port} type veth peer name eth0")
        # From this machine's processes, among which the host's first can be named.
        move = "ip", "link", "set", "dev", "eth0", "netns", str(host.pid)
        enter = "nsenter", f"--target={switch.pid}", "--net"
        subprocess.run([*enter, *move], check=True, env={"PATH": SYSTEM_PATH})
        switch.run(f"ip link set dev {port} master bridge0 up")
        host.run(f"ip address add {host.address}/24 dev eth0; ip link set dev eth0 up")
