"""The parts that methods are made of: dynamics, encoders and likelihoods."""
