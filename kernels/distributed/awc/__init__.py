"""Asynchronous weak-commitment search with nogood learning (Hirayama and Yokoo, 2000).

The kernel gives the same run as agents that pass messages, without passing any:

- An agent's view is the true state of the cycle before, except along links less than two cycles
  old. So there is one shared view, on which an agent lays its few guesses while it acts (`links`).
- A nogood is stored once for all its holders, and watched at one false literal. Those that only
  an agent's own value keeps from being violated are thus all on its watch lists (`watches`).
- Only agents that may see a higher nogood violated are woken. Messages and checks are counted
  from the numbers of links and nogoods (`search`).
"""
