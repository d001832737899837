# frozen_string_literal: true

# RUBYOPT loads this into every Ruby process under `mtbisect record`. It waits for either runner.
begin
  if File.directory?(ENV.fetch('MTBISECT_RECORD', ''))
    require_relative '../core/recorded_session'
    require_relative '../runners/rspec/agent'
    require_relative '../runners/minitest/agent'
  end
rescue StandardError, ScriptError
  # As on a Ruby that is too old for the agents. The driver finds no call, and says so.
  nil
end
