"""The doubly nonnegative (DNN) bound: for the whole instance, and to prune the RLT tree's top."""
