from .parameters import Parameters
from .simulation.single import Simulation
