"""The optimum on the true charge curve, with a proof. docs/auto.md explains the method.

Three searches answer the same question, "given a price for each stop, what is the cheapest way
through?", each for a wider class of trips and more slowly than the one before: ``sweep``,
``curves`` and ``cells``. ``branching`` sets the prices so that trains agree on their stations.
"""
