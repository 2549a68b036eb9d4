def built_in(): return []
def resembles(text): return False
