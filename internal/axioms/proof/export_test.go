package proof

// ProveWithin is Prove with another budget.
var ProveWithin = Claim.prove
