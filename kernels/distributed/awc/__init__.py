"""Asynchronous weak-commitment search with nogood learning (Hirayama and Yokoo, 2000).

The kernel gives the same run as agents that pass messages, without passing any:

- An agent's view is the true state of the cycle before, except along links less than two cycles
  old. So there is one shared view, on which an agent lays its few guesses while it acts (`links`).
- A nogood is stored once for all its holders, with a count of its false literals. The counts
  tell an agent which few of its nogoods to look at (`violations`).
- Only agents that may see a higher nogood violated are woken. Messages and checks are counted
  from the numbers of links and nogoods (`search`).
"""
