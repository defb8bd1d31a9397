from depository import moved

moved.install()
