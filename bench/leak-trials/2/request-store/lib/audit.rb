# frozen_string_literal: true

require 'request_store'

module Audit
  def self.acting_as(role)
    RequestStore.store[:actor] = role
  end

  def self.entry(action)
    "#{action} by #{RequestStore.store[:actor] || 'system'}"
  end
end
