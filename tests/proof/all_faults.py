"""Every faulty driver, by name: its clause, a colon, and what is wrong."""

import os

import faults_of_color
import faults_of_geometry
import faults_of_inputs
import faults_of_paths
import faults_of_protocol
import faults_of_selection
from trials import clause_of

from conformance.drivers.software import ReferenceDriver
from reference.capabilities import Capabilities

FAULTS = (
    faults_of_protocol.FAULTS
    | faults_of_geometry.FAULTS
    | faults_of_color.FAULTS
    | faults_of_paths.FAULTS
    | faults_of_selection.FAULTS
    | faults_of_inputs.FAULTS
)
INDEX_CLAUSES = ("count.color-index", "vertex.index", "lighting.index")
# For the proofs that take seconds for each fault.
EVERY_FAULT = os.environ.get("GLFEEDBACK_EVERY_FAULT") == "1"
SAMPLE = list(FAULTS)[:: 1 if EVERY_FAULT else 12]


def faulty_driver(fault):
    capabilities = Capabilities(color_index=clause_of(fault) in INDEX_CLAUSES)
    return FAULTS[fault](ReferenceDriver(capabilities))
