# frozen_string_literal: true

require 'liquid'

module Newsletter
  def self.render(source, values = {})
    Liquid::Template.parse(source).render(values)
  end
end
