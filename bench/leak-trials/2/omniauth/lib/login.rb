# frozen_string_literal: true

require 'omniauth'

module Login
  def self.outcome(auth)
    auth.respond_to?(:uid) ? "signed in as #{auth.uid}" : "refused: #{auth}"
  end
end
