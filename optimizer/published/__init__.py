"""The four metaheuristics of the paper, as it describes them."""
