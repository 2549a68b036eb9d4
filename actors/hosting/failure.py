"""An error from an actor, in a form that any process can pass on."""

import pickle


class ActorFailure(Exception):
    """Its arguments are the error in a line, where it was raised, and its pickle.

    Only the caller's process is sure to know the error's class, so only that unpickles it.
    """

    def original(self) -> BaseException:
        summary, origin, pickled = self.args
        try:
            error: BaseException = pickle.loads(pickled)
        except Exception:
            error = RuntimeError(summary)
        error.add_note(origin)
        return error
