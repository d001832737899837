# frozen_string_literal: true

require 'dry-configurable'

class Pager
  extend Dry::Configurable

  setting :per_page, 10

  def self.pages(items)
    items.each_slice(config.per_page).to_a
  end
end
