"""/decision: can they repay, what do we get back, and is it worth it?"""
