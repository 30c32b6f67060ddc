"""A view for each what-if question. Each leads with its answer in a sentence."""
