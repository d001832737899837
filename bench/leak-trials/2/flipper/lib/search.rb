# frozen_string_literal: true

require 'flipper'
require 'flipper/adapters/memory'

Flipper.configure { |config| config.adapter { Flipper::Adapters::Memory.new } }

module Search
  def self.call(words, query)
    Flipper.enabled?(:prefix_search) ? words.select { |word| word.start_with?(query) } : words & [query]
  end
end
