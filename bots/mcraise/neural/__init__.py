"""The neural players of §5.2 of the article, and the training of the evaluator."""
