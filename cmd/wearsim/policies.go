package main

import "github.com/spf13/cobra"

var policyNames = []string{"optimal", "bound", "age", "constant", "run-to-failure"}

// policyHelp goes in the help of each command that has --policy.
const policyHelp = `A policy is optimal, bound, age, constant or run-to-failure, each at its best,
or one of your own: age=0.4, constant=0.6, thresholds=0.7,0.6,0.5.`

func policiesFlag(cmd *cobra.Command, to *[]string) {
	cmd.Flags().StringArrayVar(to, "policy", nil, "a policy `SPEC`; repeatable (default: the five)")
	complete(cmd, "policy", policyNames...)
}
