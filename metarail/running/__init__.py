"""Running a recipe: budgets, progress, islands and interruption."""
