"""Gets a crew onto Ray in the background, while the caller goes on."""

import logging
import threading
from typing import Any

from hybridray.actors.coordinator import Snapshot
from hybridray.engines.engine import Crew
from hybridray.engines.link import DirectLink, Link

log = logging.getLogger("hybridray")


class Launch:
    """`engine` becomes a `RayEngine` once its actors are prepared to start."""

    def __init__(self, link: Link, crew: Crew, saved: Snapshot, label: str, dashboard: bool) -> None:
        self.engine: Any = None
        self.error: Exception | None = None
        self._link, self._cancelled = link, False
        arguments = crew, saved, label, dashboard
        self._thread = threading.Thread(target=self._prepare, args=arguments, daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        """After this, the link may be closed."""
        self._cancelled = True
        if isinstance(self._link, DirectLink):  # a pilot is simply cut off
            self._thread.join()

    def _prepare(self, crew: Crew, saved: Snapshot, label: str, dashboard: bool) -> None:
        try:
            if dashboard:
                log.warning(self._link.call("hybridray.actors.dashboard:directions"))
            engine = self._link.create("hybridray.engines.on_ray:RayEngine", crew, saved, label)
            while not self._cancelled and not engine.ready():
                pass
            self.engine = engine
        except Exception as error:
            self.error = error
