"""The simulations that a sweep can ask for, and what each costs."""
