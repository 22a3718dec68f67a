"""The diagram and the energy flows of any solved plant, as plain values for the reports."""
