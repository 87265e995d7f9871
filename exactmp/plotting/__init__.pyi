from .figures import save_figure as save_figure
from .nonlinear import plot_expansion as plot_expansion
from .nonlinear import plot_minplus_run as plot_minplus_run
from .nonlinear import plot_yau_run as plot_yau_run
from .runs import plot_comparison as plot_comparison
from .runs import plot_reach as plot_reach
from .runs import plot_run as plot_run
from .sets import plot_sets as plot_sets
