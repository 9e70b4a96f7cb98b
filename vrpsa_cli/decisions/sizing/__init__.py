"""How many controllers to staff, for which hours, and how many vehicles to own."""
