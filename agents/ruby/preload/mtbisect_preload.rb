# frozen_string_literal: true

# RUBYOPT loads this into every Ruby process that a test command starts. RUBYOPT cannot hold a path with spaces, so
# the file is found through RUBYLIB, and is alone in its folder so as to shadow nothing.
require ENV['MTBISECT_AGENT'] if ENV['MTBISECT_AGENT'] && ENV['MTBISECT_JOB']
