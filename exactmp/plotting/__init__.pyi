from .figures import save_figure as save_figure
from .sets import plot_sets as plot_sets
