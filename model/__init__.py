"""The model: scenarios, networks, diseases, policies and the two engines that run them."""
