# frozen_string_literal: true

require 'faraday'

module Catalog
  def self.identify_as(agent)
    Faraday.default_connection_options = { headers: { 'User-Agent' => agent } }
  end

  def self.connection
    Faraday.new(url: 'https://catalog.test')
  end
end
