"""The generalised quadratic assignment problem: several facilities may share a location."""
