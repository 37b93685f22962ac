"""Archimedean families: C(u) = psi(t_1 + ... + t_d), where t_j solves psi(t_j) = u_j."""
