"""SMT solvers, as child processes that speak SMT-LIB and can be killed."""

from hoare2.solvers.pool import Solvers
from hoare2.solvers.requests import Answer, Cancelled, Request, SolverError, query_text
from hoare2.solvers.sexpressions import SExpression, rational

__all__ = ["Answer", "Cancelled", "Request", "SExpression", "SolverError", "Solvers", "query_text", "rational"]
