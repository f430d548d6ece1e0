"""The Processing provider, with an algorithm for each study and one that sets the engine up."""
