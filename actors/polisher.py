"""A walk within a portfolio."""

from collections.abc import Mapping
from typing import Any

from hybridray.actors.post import Post
from hybridray.actors.role import Role


class Polisher(Role):
    """Moves to the incumbent whenever something else has improved it."""

    def __init__(self, post: Post, walk: str, settings: Mapping[str, Any]) -> None:
        super().__init__(post)
        self._name, self._walk = walk, post.model.walk(walk, post.rng, **settings)
        self._walk.restart(post.best.genes)
        self._known = post.best.cost

    def step(self) -> bool:
        post = self.post
        if post.best.cost < self._known:
            self._walk.restart(post.best.genes)
        steps = post.allow(self._walk.stride)
        self._walk.advance(steps)
        post.spend(steps)
        post.offer(self._walk.best(), self._name)
        self._known = post.best.cost
        return True

    def describe(self) -> str:
        return self._name
